(** Why one agent's best choice has a witness: strong duality for her linear program. These are the
    converses of the lemmas of Optimality.v. They need no nesting of her limits. *)
From ExactMarket Require Export Farkas.

Definition between (least most : option R) : limit :=
  {| binds _ := true; lists _ := true; minimum := least; maximum := most |}.

Lemma within_between least most x :
  within (between least most) x <->
  match least with Some b => b <= x | None => True end /\ match most with Some b => x <= b | None =>
    True end.
Proof.
  unfold within. destruct least, most; simpl; split; try (intros []; split; auto; easy).
  all: intros []; split; now intros ? [= <-].
Qed.

Section OneAgent.
  Variables (M : market) (L : limits) (i : nat).
  Notation m := (items M).

  (** Her allowed bundles as a polyhedron: bounds on each share, her own limits, and her demand. *)
  Let share_bounds j := between (Some 0)
    (if Rlt_dec 0 (capacity M j) then if barred L i j then Some 0 else if once L j then Some 1
      else None
     else Some 0).
  Let her_limit k := if binds (own L k) i then own L k else between None None.
  Let listed k j := when (lists (own L k) j) 1.
  Let box y := True /\ all_within m m share_bounds only y.
  Let limited y := box y /\ all_within m (own_limits L) her_limit listed y.
  Let exactly x := between (Some x) (Some x).

  Lemma units_as_dot k y : dot m (listed k) y = units M (own L k) y.
  Proof. apply sum_eq. intros j _. unfold listed. destruct (lists _ j); simpl; ring. Qed.

  Lemma allowed_as_polyhedron y :
    allowed M L i y <-> limited y /\ within (exactly (demand M i)) (dot m (fun _ => 1) y).
  Proof.
    assert (Share : forall j, item M j -> within (share_bounds j) (dot m (only j) y) <->
      0 <= y j /\ (y j <> 0 -> available M j) /\ (barred L i j = true -> y j = 0) /\
      (once L j = true -> y j <= 1)).
    { intros j Hj. unfold share_bounds, available. rewrite within_between, dot_unit by assumption.
      destruct Rlt_dec, (barred L i j), (once L j), (Req_dec (y j) 0);
        intuition (discriminate || lra). }
    assert (Limit : forall k, within (her_limit k) (dot m (listed k) y) <->
      (binds (own L k) i = true -> within (own L k) (units M (own L k) y))).
    { intros k. unfold her_limit. rewrite units_as_dot. destruct (binds _ i); [tauto|easy]. }
    unfold exactly. rewrite within_between.
    replace (dot m (fun _ => 1) y) with (sum m y) by (apply sum_eq; intros; ring). split.
    - intros [[] ? ? ?]. split; [split; [split; [easy|]|]|lra]; intros k Hk;
        [apply Share; auto 10|apply Limit; auto].
    - intros [[[_ Shares] Limits] Units].
      pose proof (fun j Hj => proj1 (Share j Hj) (Shares j Hj)) as Each.
      split; [split|..]; try lra; try (intros j Hj; now apply Each). intros k Hk.
      now apply Limit, Limits.
  Qed.

  Let box_polyhedral : polyhedral m box.
  Proof. apply polyhedral_both; auto using polyhedral_space, polyhedral_all. Qed.

  Let limited_polyhedral : polyhedral m limited.
  Proof. apply polyhedral_both; auto using polyhedral_all. Qed.

  Lemma allowed_polyhedral : polyhedral m (allowed M L i).
  Proof.
    eapply polyhedral_same; [symmetry; apply allowed_as_polyhedron|].
    apply polyhedral_both; auto using polyhedral_within.
  Qed.

  Theorem least_has_dual c x :
    least_costly M (allowed M L i) c x -> exists level multiplier, dual M L i c x level multiplier.
  Proof.
    intros Least. apply (minimises_same m _ _ c c x allowed_as_polyhedron) in Least; auto.
    apply lagrange in Least as (t & _ & Least); auto.
    apply lagrange_all in Least as (mu & Limits & Least); auto.
    apply lagrange_all in Least as (nu & Shares & Least); auto using polyhedral_space.
    exists (- t), mu. split.
    - intros j Hj Available Unbarred. pose proof (unconstrained _ _ _ j Least Hj) as Balance.
      cbv beta in Balance. replace (sum m _) with (nu j) in Balance.
      2: { rewrite <- (dot_only m nu j Hj). apply sum_eq. intros. unfold only.
           now rewrite Nat.eqb_sym. }
      replace (reduced L i c (- t) mu j) with (- nu j).
      + destruct (Shares j Hj) as [Full Empty]. rewrite dot_unit in Full, Empty by assumption.
        unfold share_bounds, settled in *. rewrite Unbarred in *. destruct Rlt_dec; [|easy].
        destruct (Rtotal_order (nu j) 0) as [Sign|[|Sign]]; [|lra|].
        * injection (Empty Sign). lra.
        * specialize (Full Sign). destruct (once L j); inversion Full. right. right.
          repeat split; lra.
      + enough (surcharge i (own_limits L) (own L) mu j
          = sum (own_limits L) (fun k => mu k * listed k j))
          by (unfold reduced; lra).
        apply sum_eq. intros k Hk. destruct (Limits k Hk) as [Up Down].
        unfold her_limit, listed in *.
        destruct (lists _ j), (binds _ i); simpl in *; try ring.
        destruct (Rtotal_order (mu k) 0) as [?%Down|[|?%Up]]; easy || lra.
    - intros k Hk Binds. specialize (Limits k Hk). unfold her_limit in Limits.
      now rewrite Binds, units_as_dot in Limits.
  Qed.

  Variable Y : pricing.
  Notation offer := (on_offer M L Y i).

  (** The bundles on offer are those that cost as little at the forcing prices as any one of
      them. *)
  Lemma offer_as_polyhedron x y :
    offer x -> offer y <->
      allowed M L i y /\ within (exactly (cost M (paid L Y i) x)) (cost M (paid L Y i) y).
  Proof.
    intros [Hx Least]. unfold exactly. rewrite within_between. split.
    - intros [Hy ?]. auto.
    - intros (Hy & ? & ?). split; auto. intros z ?%Least. lra.
  Qed.

  Lemma offer_polyhedral x : offer x -> polyhedral m offer.
  Proof.
    intros Hx. eapply polyhedral_same; [symmetry; apply (offer_as_polyhedron x _ Hx)|].
    apply polyhedral_both; [apply allowed_polyhedral|apply polyhedral_within].
  Qed.

  Theorem least_on_offer_has_dual c x :
    least_costly M offer c x ->
    exists force level multiplier,
      dual M L i (fun j => c j + force * paid L Y i j) x level multiplier.
  Proof.
    intros Least. pose proof (fun y => offer_as_polyhedron x y (proj1 Least)) as Offer.
    apply (minimises_same m _ _ c c x Offer) in Least; auto.
    apply lagrange in Least as (force & _ & Least); auto using allowed_polyhedral.
    exists force. now apply least_has_dual.
  Qed.

  (** * Her choice *)

  Variables (p x : nat -> R) (money : R).
  Hypotheses (Offered : offer x) (Best : best_of M offer p money i x).
  Hypothesis Cheapest : cheapest_of M offer p i x.
  Let v := value M i.

  Lemma money_has_a_price :
    exists rate, 0 <= rate /\ (rate = 0 \/ cost M p x = money) /\
                 forall y, offer y -> dot m v y - dot m v x <= rate * (cost M p y - cost M p x).
  Proof.
    destruct (lagrange m offer (between None (Some money)) p (fun j => -1 * v j) x)
      as (rate & [Full Scarce] & _ & Least); eauto using offer_polyhedral.
    - destruct Best as [Afford Better]. split; [now rewrite within_between|].
      intros y [Hy [_ Cost]%within_between]. rewrite !dot_scale.
      specialize (Better y Hy Cost). unfold utility, v in *. lra.
    - exists rate. destruct (Rlt_dec rate 0) as [?%Scarce|]; [easy|]. split; [lra|split].
      + destruct (Rlt_dec 0 rate) as [[= ->]%Full|]; [now right|lra].
      + intros y Hy%Least. rewrite !dot_linear, !dot_scale in Hy. unfold cost. lra.
  Qed.

  (** She spends all her money, or nothing on offer is better. *)
  Theorem spent_or_satiated : cost M p x = money \/ least_costly M offer (fun j => -1 * v j) x.
  Proof.
    destruct money_has_a_price as (rate & _ & [->|] & Bound); [right|now left].
    split; auto. intros y Hy%Bound. unfold cost in *. rewrite !dot_scale. lra.
  Qed.

  (** "Best" and "cheapest" each have a multiplier, which may be 0. Their sum gives a positive λ. *)
  Theorem weight_exists :
    exists weight, 0 < weight /\ least_costly M offer (fun j => p j + - weight * v j) x.
  Proof.
    destruct money_has_a_price as (rate & ? & _ & Bound).
    destruct (lagrange m offer (between (Some (dot m v x)) None) v p x)
      as (worth & [Full _] & _ & Least); eauto using offer_polyhedral.
    - split; [rewrite within_between; auto using Rle_refl|].
      intros y [Hy [Good _]%within_between]. now apply Cheapest.
    - destruct (Rlt_dec 0 worth) as [?%Full|]; [easy|].
      exists ((1 - worth) / (1 + rate)). split; [apply Rdiv_lt_0_compat; lra|]. split; auto.
      intros y Hy. specialize (Bound y Hy). specialize (Least y Hy). unfold cost in *.
      rewrite !dot_linear in *. apply Rmult_le_reg_l with (1 + rate); [lra|]. field_simplify; lra.
  Qed.
End OneAgent.
