(** Proving statements about the signs of numbers, each of which is a polynomial in one root.

    A ball that avoids 0 gives a strict sign. A number is 0 if it expands to 0, or to a combination
    of the system's own polynomials; a hint says which. Nothing here knows of markets. *)
From Coq Require Import FMapPositive.
From ExactMarket Require Export Fractions Root Formulas.

(** Multipliers, each with the position of a polynomial among the system's [zeros]. *)
Definition combination := list (N * expr).

(** The variables of a condition are the [numbers], whose own variables are those of the [root]. *)
Record arithmetic := {
  root : system;
  numbers : PositiveMap.t expr;
  hints : list nat -> list combination  (* what to try, by the indices of a place *)
}.

Definition nothing := expand_plainly Zero.

Section Deciding.
  Variables (A : arithmetic) (exact : N -> fraction) (around : N -> ball) (facts : list fraction).

  Definition combine : combination -> fraction :=
    fold_right (fun '(k, multiplier) => fraction_add 1
                  (fraction_mul (expand_plainly multiplier) (nth (N.to_nat k) facts nothing)))
               nothing.

  Definition is_nothing f := match constant f with Some z => (z =? 0)%bigZ | None => false end.

  (** A hint may be for the number or for its negative. *)
  Definition matches (f : fraction) (hint : combination) :=
    let g := combine hint in
    if is_nothing (fraction_add (-1) f g) then true else is_nothing (fraction_add 1 f g).

  Definition exact_sign (here : place) (e : expr) : option comparison :=
    let f := expand exact e in
    match constant f with
    | Some z => Some (z ?= 0)%bigZ
    | None => if existsb (matches f) (hints A (snd here)) then Some Eq else None
    end.

  Definition sign (here : place) (e : expr) : option comparison :=
    match e, facts with
    | Zero, _ => Some Eq
    | _, [] => exact_sign here e  (* all is rational *)
    | _, _ =>
        let b := enclose (bits (root A)) around e in
        if above_zero b then Some Gt
        else if above_zero (ball_opp b) then Some Lt
        else exact_sign here e
    end.

  Definition first_failure (test : nat -> verdict) : nat -> verdict :=
    fix below n :=
      match n with
      | O => Accepted
      | S k => match below k with Accepted => test k | failure => failure end
      end.

  Fixpoint decide (here : place) (c : condition) : verdict :=
    match c with
    | Always => Accepted
    | Never => Unproved here
    | Vanishes e => match sign here e with Some Eq => Accepted | _ => Unproved here end
    | Nonnegative e => match sign here e with Some (Eq | Gt) => Accepted | _ => Unproved here end
    | Positive e => match sign here e with Some Gt => Accepted | _ => Unproved here end
    | Both a b => match decide here a with Accepted => decide here b | failure => failure end
    | Either a b => match decide here a with Accepted => Accepted | _ => decide here b end
    | Every n each => first_failure (fun k => decide (fst here, k :: snd here) (each k)) n
    | Rule name a => decide (name, snd here) a
    end.

  Variables (z point : N -> R).
  Hypothesis Exact : forall k, stands_for z (exact k) (point k).
  Hypothesis Around : forall k, contains (bits (root A)) (around k) (point k).
  Hypothesis Facts : Forall (fun f => stands_for z f 0) facts.

  Definition has_sign (x : R) (s : comparison) :=
    match s with Lt => x < 0 | Eq => x = 0 | Gt => 0 < x end.

  Lemma combine_sound hint : stands_for z (combine hint) 0.
  Proof.
    pose proof (expand_plainly_sound z Zero) as Nothing.
    induction hint as [|[k multiplier] hint IH]; [exact Nothing|].
    eapply fraction_add_sound with (x := eval z multiplier * 0); [|exact IH|ring].
    apply fraction_mul_sound; [apply expand_plainly_sound|].
    destruct (nth_in_or_default (N.to_nat k) facts nothing) as [Listed| ->]; auto.
    now apply (proj1 (Forall_forall _ _) Facts).
  Qed.

  Lemma is_nothing_sound sign f g x :
    stands_for z f x -> stands_for z g 0 -> is_nothing (fraction_add sign f g) = true -> x = 0.
  Proof.
    intros Hf Hg. unfold is_nothing. destruct constant as [c|] eqn:Found; [|easy].
    apply (constant_sound z _ x) in Found as (d & ? & ?); [|eapply fraction_add_sound; eauto; ring].
    intros Same%real_eq. rewrite real_0 in Same. nra.
  Qed.

  Lemma exact_sign_sound here e s : exact_sign here e = Some s -> has_sign (eval point e) s.
  Proof.
    pose proof (expand_sound _ _ _ e Exact) as Expanded.
    unfold exact_sign. destruct constant as [c|] eqn:Found.
    - destruct (constant_sound _ _ _ _ Expanded Found) as (d & Hd & Multiple).
      intros [= <-]. rewrite BigZ.spec_compare. change (BigZ.to_Z 0) with 0%Z. unfold real in *.
      destruct (Z.compare_spec (BigZ.to_Z c) 0) as [Order%IZR_eq|Order%IZR_lt|Order%IZR_lt];
        simpl; nra.
    - destruct existsb eqn:Hinted; intros [= <-].
      apply existsb_exists in Hinted as (hint & _ & Fits).
      apply orb_prop in Fits as [Fits|Fits];
        exact (is_nothing_sound _ _ _ _ Expanded (combine_sound hint) Fits).
  Qed.

  Lemma sign_sound here e s : sign here e = Some s -> has_sign (eval point e) s.
  Proof.
    pose proof (enclose_sound _ _ _ e Around) as Inside.
    pose proof (fun H => above_zero_sound _ _ _ H Inside) as Above.
    pose proof (fun H => above_zero_sound _ _ _ H (opp_sound _ _ _ Inside)) as Below.
    pose proof (exact_sign_sound here e s) as Exactly. unfold sign. revert Above Below Exactly.
    generalize (enclose (bits (root A)) around e) (exact_sign here e). intros b answer ? ? ?.
    assert (Negative : above_zero (ball_opp b) = true -> eval point e < 0) by (intros ?%Below; lra).
    destruct (above_zero b), (above_zero (ball_opp b)), e, facts; auto; intros [= <-]; simpl; auto.
  Qed.

  Lemma first_failure_sound test n :
    first_failure test n = Accepted -> forall k, (k < n)%nat -> test k = Accepted.
  Proof.
    induction n as [|n IH]; simpl; intros All k Hk; [lia|].
    destruct (first_failure test n); try easy.
    destruct (Nat.eq_dec k n) as [->|]; [auto|apply IH; auto; lia].
  Qed.

  Lemma decide_sound c : forall here, decide here c = Accepted -> holds point c.
  Proof.
    induction c as [| |e|e|e|a IHa b IHb|a IHa b IHb|n each IH|name a IH];
      intros here; cbn [decide holds]; try easy; eauto.
    1-3: pose proof (sign_sound here e) as Sign; destruct (sign here e) as [[]|]; try easy;
      specialize (Sign _ eq_refl); simpl in Sign; lra.
    1-2: destruct (decide here a) eqn:First; try easy; eauto.
    intros All k Hk. eapply IH, (first_failure_sound _ _ All k Hk).
  Qed.
End Deciding.

(** Each number is expanded and enclosed once, however many conditions use it. *)
Definition prove (A : arithmetic) (c : condition) : verdict :=
  if has_root (root A) then
    let ball_of := enclose (bits (root A)) (box (root A)) in
    let exact := entry nothing (PositiveMap.map expand_plainly (numbers A)) in
    let around := entry (ball_of Zero) (PositiveMap.map ball_of (numbers A)) in
    let facts := map (fun e => whole (numerator (expand_plainly e))) (zeros (root A)) in
    decide A exact around facts (String.EmptyString, []) c
  else NoRoot.

Theorem prove_sound A c : prove A c = Accepted -> exists point, holds point c.
Proof.
  unfold prove. destruct (has_root (root A)) eqn:Checked; [|easy].
  destruct (root_exists _ Checked) as (z & Box & Zeros). intros Decided.
  exists (fun k => eval z (entry Zero (numbers A) k)).
  apply decide_sound with (z := z) (4 := Decided).
  - intros k. unfold nothing. rewrite entry_map. apply expand_plainly_sound.
  - intros k. rewrite entry_map. now apply enclose_sound.
  - apply Forall_map. revert Zeros. apply Forall_impl. intros e Vanishing. apply whole_sound.
    destruct (expand_plainly_sound z e) as [_ ->]. rewrite Vanishing. ring.
Qed.
