(** Facts about the signs of polynomials, formulas of them, and a test that one formula entails
    another. The test goes by content: order, grouping and scale do not matter. *)
From ExactMarket Require Export Fractions Formulas.

Inductive relation := AtLeast | Above | Equal.
Definition fact : Type := relation * polynomial.

Definition relates (r : relation) (x : R) :=
  match r with AtLeast => 0 <= x | Above => 0 < x | Equal => x = 0 end.

(** A positive multiple of the expression. *)
Definition cleared (e : expr) : polynomial := numerator (expand_plainly e).

Definition relates_whole (r : relation) (z : bigZ) : bool :=
  match r with AtLeast => 0 <=? z | Above => 0 <? z | Equal => z =? 0 end%bigZ.

(** Whether a fact without variables is true. *)
Definition truth_value (f : fact) : option bool :=
  match snd f with EnvRing.Pc z => Some (relates_whole (fst f) z) | _ => None end.

Fixpoint leading (P : polynomial) : bigZ :=
  match P with EnvRing.Pc z => z | EnvRing.Pinj _ Q | EnvRing.PX Q _ _ => leading Q end.

(** The second polynomial is a multiple of the first, by a factor of the right sign. *)
Definition is_multiple (f g : fact) : bool :=
  let a := leading (snd f) in
  let b := leading (snd g) in
  (* the same monomials: a quick first test *)
  if EnvRing.Peq (fun _ _ => true) (snd f) (snd g) then
    match fst f, fst g with
    | Equal, (Equal | AtLeast) => 0 <? a * a
    | Above, (Above | AtLeast) | AtLeast, AtLeast => 0 <? a * b
    | _, _ => false
    end%bigZ &&
    match poly_add (poly_scale (snd f) b) (poly_scale (snd g) (- a)) with
    | EnvRing.Pc z => (z =? 0)%bigZ
    | _ => false
    end
  else false.

Inductive formula :=
| Truth | Falsity | Atom (f : fact) | Conj (a b : formula) | Disj (a b : formula).

(** These three leave out what is constant. *)
Definition atom r P :=
  match truth_value (r, P) with
  | Some true => Truth | Some false => Falsity | None => Atom (r, P)
  end.

Definition both a b :=
  match a, b with
  | Truth, _ => b | _, Truth => a | Falsity, _ | _, Falsity => Falsity | _, _ => Conj a b
  end.

Definition either a b :=
  match a, b with
  | Falsity, _ => b | _, Falsity => a | Truth, _ | _, Truth => Truth | _, _ => Disj a b
  end.

Fixpoint every (n : nat) (each : nat -> formula) :=
  match n with O => Truth | S k => both (each k) (every k each) end.

Fixpoint multiplied_out (variable : N -> fraction) (c : condition) : formula :=
  match c with
  | Always => Truth
  | Never => Falsity
  | Vanishes e => atom Equal (numerator (expand variable e))
  | Nonnegative e => atom AtLeast (numerator (expand variable e))
  | Positive e => atom Above (numerator (expand variable e))
  | Both a b => both (multiplied_out variable a) (multiplied_out variable b)
  | Either a b => either (multiplied_out variable a) (multiplied_out variable b)
  | Every n each => every n (fun k => multiplied_out variable (each k))
  | Rule _ a => multiplied_out variable a
  end.

Definition formula_of := multiplied_out (fun k => whole (poly_variable k)).

Fixpoint conjuncts (a : formula) (rest : list formula) :=
  match a with Truth => rest | Conj a b => conjuncts a (conjuncts b rest) | _ => a :: rest end.

Fixpoint disjuncts (a : formula) (rest : list formula) :=
  match a with Falsity => rest | Disj a b => disjuncts a (disjuncts b rest) | _ => a :: rest end.

(** [existsb], but it stops at the first success when it runs in Coq's virtual machine. *)
Fixpoint some {A} (test : A -> bool) (l : list A) : bool :=
  match l with [] => false | first :: rest => if test first then true else some test rest end.

Definition gives (f : fact) (b : formula) :=
  match b with Atom g => is_multiple f g | _ => false end.

(** Whitman's test for free lattices, which goes at most [depth] levels down. *)
Fixpoint entails (depth : nat) (known wanted : formula) : bool :=
  match depth with
  | O => false
  | S depth =>
      forallb (fun case =>
        let given := conjuncts case [] in
        forallb (fun goal =>
          let ways := disjuncts goal [] in
          let suffices a :=
            match a with
            | Atom f => some (gives f) ways
            | Disj _ _ => entails depth a goal
            | _ => false
            end in
          if some suffices given then true
          else some (fun b => match b with Conj _ _ => entails depth case b | _ => false end) ways)
        (conjuncts wanted []))
      (disjuncts known [])
  end.

Section Point.
  Variable point : N -> R.
  Notation value := (poly_value point).

  Definition is_fact (f : fact) := relates (fst f) (value (snd f)).

  Fixpoint meets (a : formula) : Prop :=
    match a with
    | Truth => True
    | Falsity => False
    | Atom f => is_fact f
    | Conj a b => meets a /\ meets b
    | Disj a b => meets a \/ meets b
    end.

  Lemma relates_whole_iff r z : relates_whole r z = true <-> relates r (real z).
  Proof.
    destruct r; simpl; unfold real.
    - rewrite BigZ.spec_leb, Z.leb_le. split; [apply IZR_le|apply le_IZR].
    - rewrite BigZ.spec_ltb, Z.ltb_lt. split; [apply IZR_lt|apply lt_IZR].
    - rewrite BigZ.spec_eqb, Z.eqb_eq. split; [now intros ->|apply eq_IZR].
  Qed.

  Lemma truth_value_iff f b : truth_value f = Some b -> b = true <-> is_fact f.
  Proof. destruct f as [r []]; intros [= <-]. apply relates_whole_iff. Qed.

  Lemma is_multiple_sound f g : is_multiple f g = true -> is_fact f -> is_fact g.
  Proof.
    destruct f as [r P], g as [s Q]. unfold is_multiple, is_fact. cbn [fst snd].
    generalize (leading P) (leading Q). intros a b. destruct EnvRing.Peq; [|easy].
    intros [Signs Same]%andb_prop.
    assert (Balance : value P * real b + value Q * real (- a) = 0).
    { rewrite <- !value_scale, <- value_add. destruct poly_add; try easy.
      now apply real_eq in Same. }
    rewrite real_opp in Balance.
    destruct r, s; try easy; apply real_lt in Signs; rewrite real_mul, real_0 in Signs; simpl;
      destruct (Rtotal_order (real a) 0) as [|[Null|]]; try (rewrite Null in Signs; lra);
      try (assert (real b < 0) by nra); try (assert (0 < real b) by nra); nra.
  Qed.

  Lemma meets_atom r P : meets (atom r P) <-> relates r (value P).
  Proof.
    unfold atom. destruct truth_value as [b|] eqn:Found; [|easy].
    rewrite <- (truth_value_iff _ _ Found). now destruct b.
  Qed.

  Lemma meets_both a b : meets (both a b) <-> meets a /\ meets b.
  Proof. destruct a, b; simpl; tauto. Qed.

  Lemma meets_either a b : meets (either a b) <-> meets a \/ meets b.
  Proof. destruct a, b; simpl; tauto. Qed.

  Lemma meets_every n each : meets (every n each) <-> forall k, (k < n)%nat -> meets (each k).
  Proof.
    induction n as [|n IH]; simpl; [split; [lia|easy]|]. rewrite meets_both, IH. split; [|auto].
    intros [Last Before] k Hk. destruct (Nat.eq_dec k n) as [->|]; auto. apply Before. lia.
  Qed.

  Lemma numerator_relates r f x :
    stands_for point f x -> relates r (value (numerator f)) <-> relates r x.
  Proof. intros [? ->]. destruct r; simpl; nra. Qed.

  Lemma cleared_relates r e : relates r (value (cleared e)) <-> relates r (eval point e).
  Proof. apply numerator_relates, expand_plainly_sound. Qed.

  Lemma meets_multiplied_out variable other c :
    (forall k, stands_for point (variable k) (other k)) ->
    meets (multiplied_out variable c) <-> holds other c.
  Proof.
    intros Known. induction c as [| |e|e|e|a IHa b IHb|a IHa b IHb|n each IH|name a IH];
      cbn [multiplied_out holds]; rewrite ?meets_both, ?meets_either, ?meets_every;
        try (simpl; tauto).
    1-3: rewrite meets_atom; exact (numerator_relates _ _ _ (expand_sound _ _ _ e Known)).
    now setoid_rewrite IH.
  Qed.

  Lemma meets_formula_of c : meets (formula_of c) <-> holds point c.
  Proof. apply meets_multiplied_out. intros k. apply whole_sound, value_variable. Qed.

  Lemma meets_conjuncts a :
    forall rest, Forall meets (conjuncts a rest) <-> meets a /\ Forall meets rest.
  Proof. induction a; intros; simpl; rewrite ?Forall_cons_iff, ?IHa1, ?IHa2; simpl; tauto. Qed.

  Lemma meets_disjuncts a :
    forall rest, Exists meets (disjuncts a rest) <-> meets a \/ Exists meets rest.
  Proof. induction a; intros; simpl; rewrite ?Exists_cons, ?IHa1, ?IHa2; simpl; tauto. Qed.

  Lemma some_sound {A} (test : A -> bool) l :
    some test l = true -> exists a, In a l /\ test a = true.
  Proof. rewrite <- existsb_exists. induction l; simpl; [|destruct test]; auto. Qed.

  Theorem entails_sound depth :
    forall known wanted, entails depth known wanted = true -> meets known -> meets wanted.
  Proof.
    induction depth as [|depth IH]; [easy|]. intros known wanted Checked Known.
    cbn [entails] in Checked.
    assert (Exists meets (disjuncts known [])) as (case & Listed & Case)%Exists_exists
      by (apply meets_disjuncts; auto).
    assert (Given : Forall meets (conjuncts case [])) by (apply meets_conjuncts; auto).
    rewrite forallb_forall in Checked. specialize (Checked case Listed).
    rewrite forallb_forall in Checked.
    apply (meets_conjuncts wanted []), Forall_forall. intros goal Way%Checked.
    assert (Reached : forall b, In b (disjuncts goal []) -> meets b -> meets goal).
    { intros b Hb Met.
      destruct (proj1 (meets_disjuncts goal [])); [apply Exists_exists; eauto|easy..]. }
    rewrite Forall_forall in Given. destruct (some _ (conjuncts case [])) eqn:Direct.
    - apply some_sound in Direct as ([] & Ha%Given & Test); try easy; [|eauto].
      apply some_sound in Test as ([] & Hb & Test); try easy.
      exact (Reached _ Hb (is_multiple_sound _ _ Test Ha)).
    - apply some_sound in Way as ([] & Hb & Test); try easy. eauto.
  Qed.
End Point.
